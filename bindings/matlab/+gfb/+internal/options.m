function values = options(values, pairs)
% Overrides a struct of defaults with name-value pairs.
names = fieldnames(values);
if mod(numel(pairs), 2) ~= 0
    error('gfb:argument', 'options come as name-value pairs');
end
for at = 1:2:numel(pairs)
    known = strcmpi(gfb.internal.text(pairs{at}), names);
    if ~any(known)
        error('gfb:argument', 'unknown option; the names are %s', strjoin(names', ', '));
    end
    values.(names{known}) = gfb.internal.text(pairs{at + 1});
end
end

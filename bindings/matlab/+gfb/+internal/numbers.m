function values = numbers(values)
% Any numeric or logical array as full doubles. Text would otherwise pass as its character codes.
if ~isnumeric(values) && ~islogical(values)
    error('gfb:argument', 'expected numbers, but got a %s', class(values));
end
values = full(double(values));
end

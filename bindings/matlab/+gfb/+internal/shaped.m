function values = shaped(values, shape)
% Decompressed values in the size that the option 'Shape' asks for.
if ~isnumeric(shape) || ~isvector(shape) || any(shape < 0 | shape ~= fix(shape)) || prod(shape) ~= numel(values)
    error('gfb:argument', 'Shape must be the size of an array of %d values', numel(values));
end
values = reshape(values, [shape(:).', 1]);
end

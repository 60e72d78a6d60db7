function shape = shapeOf(shape, count)
% The option 'Shape' as reshape takes it, once it is known to suit this many values.
if ~isnumeric(shape) || ~isvector(shape) || any(shape < 0 | shape ~= fix(shape)) || prod(shape) ~= count
    error('gfb:argument', 'Shape must be the size of an array of %d values', count);
end
shape = [shape(:).', ones(1, isscalar(shape))];
end

function signals = asColumns(owner, signals)
% An array whose first axes are the lattice's, with one signal a column. The gateway judges all others.
n = owner.Size;
if isempty(n)
    return
end
extents = size(signals);
axisCount = find(cumprod(extents) == n, 1);
if isvector(signals) || isempty(axisCount) || (axisCount == 1 && numel(owner.Shape) == 1)
    return
end
first = extents(1:axisCount);
if axisCount > 1 && ~isempty(owner.Shape) && ~isequal(first(first ~= 1), owner.Shape(owner.Shape ~= 1))
    allowed = 'a vector';
    if numel(owner.Shape) > 1
        allowed = ['a vector or of size ' mat2str(owner.Shape)];
    end
    error('gfb:argument', 'a signal must be %s, but the array has size %s', allowed, mat2str(extents));
end
signals = reshape(signals, n, prod(extents(axisCount + 1:end)));
end

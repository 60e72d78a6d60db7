function [eptr, eind] = flatten(cells)
% A cell array of node vectors, laid end to end as gfb.h takes a mesh.
cells = cellfun(@(nodes) reshape(gfb.internal.numbers(nodes), 1, []), cells(:).', 'UniformOutput', false);
eptr = cumsum([1, cellfun(@numel, cells)]);
eind = double([cells{:}]);
end

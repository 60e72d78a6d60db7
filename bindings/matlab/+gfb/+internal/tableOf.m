function table = tableOf(cells, nodes, options)
% A matrix with a row for each cell as the gateway takes it: a column for each, padded with -1.
chosen = gfb.internal.options(struct('Padding', NaN), options);
padding = gfb.internal.numbers(chosen.Padding);
nodes = gfb.internal.numbers(nodes);
table = gfb.internal.numbers(cells);
if ~ismatrix(table) || ~isscalar(nodes) || ~isscalar(padding) || (padding >= 1 && padding <= nodes)
    error('gfb:argument', 'cells must be a matrix, nodes one number, and Padding one number that is no node');
end
table = table.';
table(isnan(table) | table == padding) = -1;

% Two cells with more than 10 nodes between them share at most a face, so two thirds of those nodes
% differ. A collapsed cell repeats a node at once, which counts once.
[width, count] = size(table);
if width > count && count > 1
    pair = table(1:2 * width);
    pair = pair(pair >= 1 & pair <= nodes);
    listed = 1 + nnz(diff(pair));
    if listed > 10 && 3 * numel(unique(pair)) < 2 * listed
        error('gfb:argument', 'the %d-by-%d matrix seems to have a column for each cell; pass its transpose', count, width);
    end
end
end

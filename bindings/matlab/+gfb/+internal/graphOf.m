function source = graphOf(source)
% A gfb.Graph, or the one that gfb.Graph makes of the argument.
if ~isa(source, 'gfb.Graph')
    source = gfb.Graph(source);
end
end

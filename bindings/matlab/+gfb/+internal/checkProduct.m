function checkProduct(left, right)
% A plan multiplies arrays from the left, and nothing else.
if isnumeric(left) || ~isnumeric(right)
    error('gfb:argument', '%s', 'a plan acts on an array to its right: write p * u, p \ c or p'' * (p * u)');
end
end

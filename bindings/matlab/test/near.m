function near(actual, expected)
% Asserts that two arrays have one size, and the same values to rounding.
assert(isequal(size(actual), size(expected)));
assert(norm(actual(:) - expected(:)) <= 200 * eps(class(actual)) * norm(expected(:)));
end

function value = text(value)
% A string as characters. Anything else is left for the gateway to judge.
if isa(value, 'string')
    value = char(value);
end
end

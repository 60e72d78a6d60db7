function fails(body, identifier, words)
% Asserts that a function raises this error, with these words in its message.
try
    body();
catch problem
    assert(strcmp(problem.identifier, identifier) && (isempty(words) || ~isempty(strfind(problem.message, words))), ...
           'got %s: %s', problem.identifier, problem.message);
    assert(isempty(regexp(problem.message, 'eind|pass base|from 0\)', 'once')), 'a message for C: %s', problem.message);
    return
end
error('%s succeeded', func2str(body));
end

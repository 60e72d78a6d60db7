% A script, since `clear all` must meet the base workspace.
clear all
A = sparse([1 2 3], [2 3 4], 1, 4, 4);
assert(gfb_mex('live') == 0 && ~mislocked('gfb_mex'));

% The last reference frees, and the MEX file stays locked until then.
plan = gfb.Plan(A);
alias = plan;
clear plan gfb_mex
assert(gfb_mex('live') == 1 && mislocked('gfb_mex'));
assert(abs(norm(alias.forward([1 1 1 1])) - 2) < 1e-14);
stale = alias.Id;
clear alias
assert(gfb_mex('live') == 0 && ~mislocked('gfb_mex'));

% An id is not used again, even after the MEX file has been unloaded.
clear gfb_mex
plans = {gfb.Plan(A), gfb.Plan(A), gfb.Plan(A)};
assert(plans{1}.Id > stale);
for id = {stale, uint64(0), 7, [], 'text'}
    fails(@() gfb_mex('forward', id{1}, 1:4), 'gfb:argument', 'no live plan');
    gfb_mex('free', id{1});
end
fails(@() gfb_mex('codec_size', plans{1}.Id), 'gfb:argument', 'no live codec');

% Deleting one object, even twice, spares the others.
stale = plans{2}.Id;
delete(plans{2});
delete(plans{2});
fails(@() gfb_mex('forward', stale, 1:4), 'gfb:argument', 'no live plan');
assert(gfb_mex('live') == 2 && isequal(forward(plans{1}, 1:4), forward(plans{3}, 1:4)));

codec = gfb.Codec(A);
clear all
assert(gfb_mex('live') == 0);

% These are still live when the interpreter exits.
plan = gfb.Plan(speye(3));
codec = gfb.Codec(speye(3));
assert(isequal(sort(plan.forward(1:3)), 1:3));

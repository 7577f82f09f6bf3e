## Each argument is taken at its value or refused.

%!shared d, s, K, f
%! d = tricg.connect('private', true, 'rtol', 1e-11);
%! K = [4, 1, 2; 1, 3, 0; 2, 0, -5];
%! f = [1; 2; 3];
%! s = d.load('s', K);

%!test # every real type
%! for convert = {@double, @single, @int8, @int64, @sparse}
%!   assert_solves(d.load(convert{1}(K)), K, convert{1}(f));
%! end
%! assert_solves(s, K, uint8(f));
%! assert_solves(s, K, (1:3)');
%! assert_solves(s, K, [true; false; true]);
%! assert_solves(s, K, eye(3) + 1, 'max-iter', int32(50), 'two-sided', true);
%! assert_solves(d.load(sparse([true; true]), eye(2), true), ...
%!               [1, 0, 1; 0, 1, 1; 1, 1, -1], [1; 2; 4]);
%! assert_solves(d.load(eye(2)(:, [2, 1]), diag([2, 3]), []), ...
%!               [2, 0, 0, 1; 0, 3, 1, 0; 0, 1, -1, 0; 1, 0, 0, -1], [f; 4]);

%!test # spare room in a sparse matrix, and no entries at all
%! roomy = spalloc(3, 3, 100);
%! roomy(:, :) = K;
%! assert_solves(d.load(roomy), K, f);
%! assert_solves(d.load(sparse(2, 1), [], []), diag([1, 1, -1]), f);

%!test # what is not a real matrix
%! cases = {K + 1i, sparse(K + 1i), {K}, struct('K', K), @sin, d, ones(3, 3, 2)
%!          'complex', 'complex', 'cell', 'struct', 'function_handle', 'tricg.Daemon', '3 dim'};
%! for pair = cases
%!   [X, words] = pair{:};
%!   assert_refused(@() d.load(X), words);
%!   assert_refused(@() d.load(K, [], X), words);
%!   assert_refused(@() d.load(K, 'W', X), words);
%!   assert_refused(@() s.update(X), words);
%!   assert_refused(@() s.solve(X), words);
%!   assert_refused(@() s.solve(f, 'guess', X), words);
%!   assert_refused(@() s.solve(f, 'rtol', X), 'rtol must be');
%!   assert_refused(@() d.system(X), 'must be text');
%! end
%! assert_refused(@() s.solve(['a'; 'b'; 'c']), 'not char');

%!test # wrong sizes
%! for g = {[], 1, f', [f; 1], zeros(0, 1)}
%!   assert_refused(@() s.solve(g{1}), 'needs the 3 rows');
%! end
%! assert_refused(@() s.solve(), 'whole');
%! assert_refused(@() s.solve([1; 2], 3), 'whole');
%! assert_refused(@() s.solve(f, 'guess', [1; 2]), 'needs the 3 rows');
%! assert_refused(@() s.solve([f, f], 'guess', f), 'one column');
%! assert_refused(@() d.load(ones(3, 2)), 'A, [], []');
%! assert_refused(@() d.load(K, K), 'all of A, M and N');
%! assert_refused(@() d.load([]), 'missing');
%! assert_refused(@() d.load('t'), 'missing');
%! assert_refused(@() d.load([], eye(2), []), 'A');
%! assert_refused(@() d.load(ones(3, 2), 2, []), 'M');
%! assert_refused(@() d.load(ones(3, 2), zeros(3, 0), []), 'M');

%!test # values that are not finite
%! for bad = [NaN, Inf]
%!   assert_refused(@() s.solve([1; bad; 3]), 'finite');
%!   assert_refused(@() s.solve(f, 'guess', [1; bad; 3]), 'finite');
%!   assert_refused(@() s.update(K + diag([bad, 0, 0])), 'finite');
%!   assert_refused(@() d.load([1; 1], [], bad), 'finite');
%!   assert_refused(@() s.solve(f, 'rtol', bad), 'rtol must be');
%! end

%!test # names and options
%! assert_refused(@() d.load('', K), 'empty');
%! assert_refused(@() d.system(['s', char(0), 't']), 'NUL');
%! assert_refused(@() d.system(['s'; 't']), 'one row');
%! assert_refused(@() d.system(repmat('s', 1, 5000)), 'bytes');
%! assert(d.load('Strömung 100%s', K).name, 'Strömung 100%s');
%! assert_refused(@() d.system('%s%n'), '%s%n', 'tricg:notFound');
%! assert_refused(@() s.solve(f, 'rtol'), 'pairs');
%! assert_refused(@() s.solve(f, 'rtol', 1, 2, 3), 'must be text');
%! assert_refused(@() s.solve(f, 'rtol', ''), 'rtol must be');
%! assert_refused(@() s.svd('vectors', 2), 'true or false');
%! assert_refused(@() tricg.connect(d.url, 'private', true), 'no URL');
%! assert_refused(@() tricg.connect(d.url, 'workers', 1), 'workers');
%! assert_refused(@() tricg.connect(7), 'must be text');
%! assert_refused(@() tricg.connect('private'), 'private');

%!test # the gateway does not count on the checks of the .m files
%! link = s.connection.number;
%! for X = {K, sparse(K + 1i), sparse(K > 0), single(K), {K}, 'K'}
%!   assert_refused(@() tricg_mex('load', link, 't', [], [], [], X{1}, []), 'real sparse');
%! end
%! for g = {sparse(f), single(f), f + 1i, f > 0, ones(3, 1, 2)}
%!   assert_refused(@() tricg_mex('solve', link, 's', 2, 1, g{1}, []), 'full real');
%! end
%! assert_refused(@() tricg_mex('solve', link, 's', -1, 4, f, []), 'order');
%! assert_refused(@() tricg_mex('wait', link), 'no call');
%! assert_refused(@() tricg_mex('open', link, d.url), 'already');
%! assert_refused(@() tricg_mex('ping', link + 1e6, ''), 'closed');
%! assert_refused(@() tricg_mex('ping', {link}, ''), 'number');
%! assert_refused(@() tricg_mex('solve', link), 'inside');
%! assert_refused(@() tricg_mex(), 'inside');

%!test # none of that has done any harm
%! assert(nthargout(2, @() assert_solves(s, K, f)).version, 1);

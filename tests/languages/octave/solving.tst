## Every call, judged against Octave's own linear algebra.

%!shared d, K, A, M, N, f
%! d = tricg.connect('private', true, 'workers', 1, 'rtol', 1e-11);
%! [K, A, M, N, f] = flow();

%!test # from K, by each method
%! s = d.load('flow', K);
%! assert({s.name, s.m, s.n}, {'flow', 60, 25});
%! assert(strtrim(evalc('disp(s)')), 'tricg.System "flow": m = 60, n = 25');
%! [~, result] = assert_solves(s, K, f);
%! assert({result.status, result.method, result.weight}, {'converged', 'tricg-dr', 'n'});
%! assert(result.version == 1 && result.iterations > 0 && result.seconds > 0);
%! assert([result.relative_residual, result.backward_error, result.x_error, result.y_error] < 1e-9);
%! for method = {'tricg', 'direct'}
%!   [~, result] = assert_solves(s, K, f, 'method', method{1});
%!   assert(result.method, method{1});
%! end
%! assert_solves(d.system('flow'), K, f, 'method', 'auto');

%!test # from blocks, where [] is the identity and 0 is zero
%! assert_solves(d.load('blocks', A, M, N), K, f);
%! assert_solves(d.load(A, M, 0), [M, A; A', 0 * N], f);
%! assert_solves(d.load(A, M, []), [M, A; A', -eye(25)], f);
%! assert_solves(d.load(A, [], []), [eye(60), A; A', -eye(25)], f);

%!test # interleaved blocks keep the order of K
%! order = mod(7 * (1:85), 85) + 1;
%! s = d.load(K(order, order));
%! assert(s.info().K.interleaved);
%! assert_solves(s, K(order, order), f(order));
%! assert_solves(s, K(order, order), [f(order), -2 * f(order)]);

%!test # more columns than one request holds, and none
%! s = d.load(K);
%! assert_solves(s, K, K * ([ones(60, 1); 1e6 * ones(25, 1)] .* sin((1:85)' * sqrt(1:70))));
%! [z, result] = s.solve(zeros(85, 0));
%! assert({size(z), numel(result)}, {[85, 0], 0});

%!test # a guess is used, and left as it was
%! s = d.load(K, 'history', 0, 'deflate', 0);
%! [z, cold] = assert_solves(s, K, f);
%! guess = z * (1 + 1e-6);
%! [~, warm] = assert_solves(s, K, f, 'guess', guess);
%! assert(warm.iterations < cold.iterations);
%! assert(guess, z * (1 + 1e-6));

%!test # a weight of one's own
%! [~, result] = assert_solves(d.load(A, M, N, 'W', N + A' * (M \ A)), K, f);
%! assert(result.weight, 'given');

%!test # an option lasts for its call, those of load for the system; [] leaves it to the daemon
%! s = d.load(K, 'method', 'direct');
%! assert(nthargout(2, @() s.solve(f, 'method', 'tricg')).method, 'tricg');
%! assert(nthargout(2, @() s.solve(f)).method, 'direct');
%! assert(nthargout(2, @() s.solve(f, 'method', [])).method, 'direct');
%! s = d.load(K, 'max-iter', 1);
%! assert_solves(s, K, f, 'max-iter', []);
%! s = d.load(K, 'history', 0);
%! assert_refused(@() s.solve(f, 'max_iter', 1, 'rtol', -1), 'rtol must be');
%! assert_refused(@() s.solve(f, 'max-iter', 1, 'rtoll', 1), 'did you mean "rtol"');
%! s.solve(f, 'rtol', 0.1);
%! assert_solves(s, K, f);

%!test # updates
%! s = d.load(A, M, N);
%! assert(s.update([], [], 2 * N), 2);
%! assert_solves(s, [M, A; A', -2 * N], f);
%! assert(s.update(3 * A, [], 0), 3);
%! assert_solves(s, [M, 3 * A; 3 * A', 0 * N], f);
%! s = d.load(K);
%! assert(s.update(2 * K), 2);
%! assert(nthargout(2, @() assert_solves(s, 2 * K, f)).version, 2);
%! s.update('weight', 'diagonal');
%! assert(s.info().weight, 'diagonal');

%!test # another client's changes
%! mine = d.load('shared', A, M, N);
%! other = tricg.connect(d.url);
%! theirs = other.system('shared');
%! theirs.update([], [], 2 * N);
%! assert_warns(@() mine.solve(f), 'from version 1 to 2', 'tricg:version');
%! assert_solves(mine, [M, A; A', -2 * N], f);
%! assert_refused(@() mine.solve(f, 'require-version', 1), 'version', 'tricg:conflict');
%! assert_refused(@() d.load('shared', 2 * K), 'replace', 'tricg:exists');
%! assert_solves(d.load('shared', 2 * K, 'replace', true), 2 * K, f);
%! mine.unload();
%! assert_refused(@() theirs.info(), 'shared', 'tricg:notFound');

%!test # private systems do not replace each other
%! [first, second] = deal(d.load(K), d.load(2 * K));
%! assert_solves(first, K, f);
%! first.unload();
%! assert_refused(@() first.solve(f), 'private', 'tricg:notFound');
%! assert_solves(second, 2 * K, f);

%!test # singular values and vectors
%! s = d.load(A, M, N, 'deflate', 4);
%! exact = svd(full(chol(M)' \ A / chol(N)));
%! assert(s.svd(), exact(1:4), -1e-10);
%! [values, result] = s.svd('vectors', true);
%! assert(result.singular && isequal(size(result.errors), [4, 1]));
%! [U, V] = deal(result.vectors(1:60, :), result.vectors(61:end, :));
%! assert(U' * M * U, eye(4), 1e-9);
%! assert(norm(A * V - M * U * diag(values)) < 1e-8 * norm(A * V));
%! assert(norm(A' * U - N * V * diag(values)) < 1e-8 * norm(A' * U));
%! assert(size(d.load(K, 'deflate', 0).svd()), [0, 1]);

%!test # eigenvalues are not passed off as singular values
%! s = d.load(A, M, 0, 'deflate', 2);
%! [~, result] = s.svd();
%! assert(~result.singular);
%! assert_warns(@() s.svd(), 'eigenvalues', 'tricg:eigenvalues');

%!test # warnings
%! s = d.load(K, 'history', 0, 'deflate', 0);
%! assert_warns(@() s.solve(f, 'max-iter', 1), 'iteration_limit', 'tricg:notConverged');
%! assert_warns(@() s.solve([0 * f, f], 'max-iter', 1), '1 of 2 columns', 'tricg:notConverged');
%! assert_warns(@() s.solve(f, 'rtol', 1e8), 'zero', 'tricg:tolerance');
%! assert_warns(@() d.load(eye(2), [1, 1; 1, 1 + 1e-13], []), 'M is singular', 'tricg:singular');
%! warning('off', 'tricg:notConverged');
%! [z, result] = s.solve(f, 'max-iter', 1);
%! assert({result.converged, result.status, result.iterations}, {false, 'iteration_limit', 1});
%! assert(all(isfinite(z)) && any(z));

%!test # the method of a load or an update is the system's, and outranks the connection's
%! other = tricg.connect(d.url, 'method', 'auto', 'rtol', 1e-11);
%! s = other.load('method', K, 'method', 'direct');
%! assert(~s.info().factored);
%! [~, result] = assert_solves(d.system('method'), K, f, 'expect_solves', 100);
%! assert({result.inverse, result.norm, result.singular}, {'ldl', 'diagonals', false});
%! assert(isempty(result.notice) && islogical(result.measured));
%! s.update(2 * K);
%! assert(s.info().method, 'direct');
%! s.update('method', 'tricg');
%! [~, result] = assert_solves(s, 2 * K, f);
%! assert({result.method, result.inverse, result.norm}, {'tricg', 'tricg', 'blocks'});

%!test # a notice is one line for each system
%! skewed = [2, -1, 0; -1, 2, 1; 0, 3, -1];
%! for loads = 1:2
%!   s = d.load('skewed', skewed);
%!   shown = evalc('[z, result] = s.solve(skewed);');
%!   assert(shown, sprintf('warning: %s\n', result(1).notice));
%!   assert(nthargout(2, @lastwarn), 'tricg:notice');
%!   assert(z, eye(3), 1e-12);
%!   assert(evalc('[z, result] = d.system(''skewed'').solve([1; 2; 3]);'), '');
%!   assert(~isempty(strfind(result.notice, 'general route')));
%! end

%!test # a singular K always draws a warning
%! floating = [1, -1, 1; -1, 1, -1; 1, -1, -1];
%! for method = {'deflated', 'direct', 'auto'}
%!   s = d.load(floating, 'method', method{1});
%!   assert_warns(@() s.solve(floating(:, 1)), 'K is singular', 'tricg:singular');
%!   assert_warns(@() s.solve(floating), 'K is singular', 'tricg:singular');
%! end

%!test # no warning advises the method in use
%! for method = {[], 'deflated', 'direct'; false, true, false}
%!   shown = evalc("d.load('weak', eye(2), [1, 1; 1, 1 + 1e-13], [], 'method', method{1});");
%!   assert(~isempty(strfind(shown, 'M is singular')));
%!   assert(~isempty(strfind(shown, '"direct"')), method{2});
%! end

%!test # a NaN is reported where the user put it
%! s = d.load(A, M, N);
%! F = repmat(f, 1, 70);
%! F(63, 69) = NaN;
%! assert_refused(@() s.solve(F(:, 69)), 'f is not finite: value 63 of 85 is NaN');
%! assert_refused(@() s.solve(f, 'guess', F(:, 69)), 'the guess is not finite: value 63 of 85');
%! assert_refused(@() s.solve(F), 'column 69: f is not finite: value 63 of 85 is NaN');

%!error <N\(2, 2\) is -1> d.load(eye(2), [], diag([1, -1]))
%!error <not by svd> s = d.load(eye(2), [], []); s.svd('deflate', 1)

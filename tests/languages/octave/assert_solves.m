function [z, result] = assert_solves(s, K, f, varargin)
% Judges each field of each column against backslash, on K scaled to rows of like size.
  lastwarn('');
  [z, result] = s.solve(f, varargin{:});
  assert(lastwarn(), '');
  assert(size(z), size(f));
  assert([result.converged], true(1, columns(f)));
  [K, f] = deal(sparse(double(K)), full(double(f)));
  in_x = full(diag(K)) > 0;
  scale = ones(rows(K), 1);
  scale(in_x) = full(diag(K)(in_x)) .^ -0.5;
  scale(~in_x) = full(K(~in_x, in_x) .^ 2 * scale(in_x) .^ 2 - diag(K)(~in_x)) .^ -0.5;
  D = diag(scale);
  exact = D * ((D * K * D) \ (D * f));
  for field = [in_x, ~in_x]
    errors = vecnorm(z(field, :) - exact(field, :), 2, 1) ./ vecnorm(exact(field, :), 2, 1);
    assert(errors, zeros(1, columns(f)), 1e-8);
  end
end

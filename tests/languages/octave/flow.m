function [K, A, M, N, f] = flow()
% A small system whose two fields differ in size by a factor of a million.
  m = 60;
  n = 25;
  A = 1e-3 * spdiags(ones(m, 1) * [2, -1, 0.5], [0, -1, -30], m, n);
  M = 1e3 * spdiags(ones(m, 1) * [-1, 2.5, -1], -1:1, m, m);
  N = 1e-9 * spdiags((1:n)' / n, 0, n, n);
  K = [M, A; A', -N];
  f = K * [sin(1:m)'; 1e6 * cos(1:n)'];
end

% Sound in a tube, as in wave.h, stepped on a private daemon. For Octave and MATLAB.
n = 200;
m = n - 1;
A = 2 * diff(speye(n));
K = [speye(m), A; A', -speye(n)];
z = [zeros(m, 1); exp(-0.01 * ((0:n - 1)' - 50) .^ 2)];

d = tricg.connect('private', true);
s = d.load('tube', K);
for step = 1:20
  [z, result] = s.solve([z(1:m); -z(m + 1:end)], 'rtol', 1e-10);
  assert(result.converged);
end
d.close();

fprintf('pressure in cell 90: %.6f\n', z(m + 91));

function X = doubles(X, what)
% Any real matrix of numbers or truth values, in double precision.

  if ~isnumeric(X) && ~islogical(X)
    error('tricg:invalid', '%s must be numeric, not %s', what, class(X));
  elseif ~isreal(X)
    error('tricg:invalid', '%s is complex; only real systems can be solved', what);
  elseif ~ismatrix(X)
    error('tricg:invalid', '%s has %d dimensions, but must have two', what, ndims(X));
  end
  X = double(X);
end

function text = option_text(value, name)
% An option's value as the library takes it. [] stays, and means the library's default.

  is_real = (isnumeric(value) || islogical(value)) && isreal(value);
  if tricg.internal.is_text(value)
    text = tricg.internal.text(value, name);
  elseif is_real && isempty(value)
    text = [];
  elseif is_real && isscalar(value)
    text = sprintf('%.17g', full(double(value)));
  else
    error('tricg:invalid', '%s must be text, or one real number or truth value', name);
  end
end

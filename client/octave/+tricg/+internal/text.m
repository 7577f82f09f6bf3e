function line = text(value, what)
% Characters that C reads as they are meant: one row, with no NUL to cut it short.

  if ~tricg.internal.is_text(value)
    error('tricg:invalid', '%s must be text, not %s', what, class(value));
  end
  line = char(value);
  if ~(isrow(line) || isempty(line)) || any(line(:) == 0)
    error('tricg:invalid', '%s must be one row of text, with no NUL character', what);
  end
end

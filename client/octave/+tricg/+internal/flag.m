function is_set = flag(value, name)
% Takes what the library's own flags do. [] is false.

  text = tricg.internal.option_text(value, name);
  is_set = any(strcmp(text, {'1', 'true'}));
  if ischar(text) && ~is_set && ~any(strcmp(text, {'0', 'false'}))
    error('tricg:invalid', '%s must be true or false, not "%s"', name, text);
  end
end

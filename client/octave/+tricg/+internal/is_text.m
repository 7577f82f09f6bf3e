function yes = is_text(value)
  yes = ischar(value) || (isstring(value) && isscalar(value));
end

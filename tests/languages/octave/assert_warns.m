function assert_warns(call, words, identifier)
  warning('error', identifier, 'local');
  assert_refused(call, words, identifier);
end

function assert_refused(call, words, identifier = 'tricg:invalid')
  try
    call();
  catch failure
    assert(failure.identifier, identifier);
    assert(~isempty(strfind(failure.message, words)), 'the message was: %s', failure.message);
    return
  end
  error('%s was not refused', func2str(call));
end

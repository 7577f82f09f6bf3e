function [pairs, own] = options(given, varargin)
% Splits a cell of names and values. Those whose names follow it are the caller's own, and become
% fields of OWN, [] if absent. The rest are the library's: a column of PAIRS has a name and a text.

  if mod(numel(given), 2) ~= 0
    error('tricg:invalid', 'options must come in pairs of a name and a value');
  end
  pairs = cell(2, 0);
  own = struct();
  for i = 1:numel(varargin)
    own.(varargin{i}) = [];
  end
  for i = 1:2:numel(given)
    name = strrep(tricg.internal.text(given{i}, 'the name of an option'), '_', '-');
    if isfield(own, name)
      own.(name) = given{i + 1};
    else
      pairs(:, end + 1) = {name; tricg.internal.option_text(given{i + 1}, name)};
    end
  end
end

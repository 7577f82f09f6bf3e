function [blocks, options] = matrices(given, orders)
% Reads the arguments of a load or an update: K, or A, M and N, or neither, and then options.
% BLOCKS is {A, M, N, K, W}, each sparse, and 0 by 0 if absent. ORDERS is [m, n] if those are known.

  count = find([cellfun(@tricg.internal.is_text, given), true], 1) - 1;
  [options, own] = tricg.internal.options(given(count + 1:end), 'W');
  blocks = {[], [], [], [], own.W};
  if count == 3
    blocks(1:3) = given(1:3);
  elseif count == 1
    blocks(4) = given(1);
  elseif count ~= 0
    error('tricg:invalid', 'give K, or all of A, M and N with [] for one that is left out');
  end

  names = 'AMNKW';
  for i = 1:numel(blocks)
    blocks{i} = sparse(tricg.internal.doubles(blocks{i}, names(i)));
  end
  if size(blocks{4}, 1) ~= size(blocks{4}, 2)
    error('tricg:invalid', ['a matrix by itself is K, but this one is %d by %d; give A as ' ...
                            'A, [], []'], size(blocks{4}, 1), size(blocks{4}, 2));
  end

  % The number 0 stands for a zero M or N.
  if ~isempty(blocks{1})
    orders = size(blocks{1});
  end
  for i = 1:numel(orders)
    if isequal(blocks{1 + i}, 0)
      blocks{1 + i} = sparse(orders(i), orders(i));
    end
  end
end

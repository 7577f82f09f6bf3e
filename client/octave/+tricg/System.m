classdef System < handle
% TRICG.SYSTEM  A system in the daemon, from the load or system of a tricg.Daemon.
%
%   [z, result] = s.solve(f)     as K \ f. Successive solves start from the earlier ones, or
%                                from 'guess', z0. Several columns must be unrelated, and
%                                advance together; each has an element of result
%   version = s.update(K)        gives the system new values
%   version = s.update(A, M, N)  where [] keeps a block as it is
%   [values, result] = s.svd()   the largest values with A*v = value*M*u and A'*u = value*N*v;
%                                with 'vectors', true, result.vectors has [u; v] for each
%   info = s.info()              what "tricgctl info --json" prints, as a struct
%   s.unload()
%   s.name, s.m, s.n             the name, empty if it is private, and the orders of M and N
%
%   Options follow as pairs, such as 'rtol', 1e-10. The 'method' of an update becomes the default
%   of later solves. A solve that does not converge returns its best iterate, with the warning
%   tricg:notConverged.
%
%   See also tricg.connect, tricg.Daemon.

  properties (SetAccess = private)
    name
    m
    n
  end

  % Not private, for the reason given in Daemon.m.
  properties (Hidden)
    connection
    solve_options
    seen_version
  end

  methods
    function self = System(connection, info, solve_options)
      self.connection = connection;
      self.solve_options = solve_options;
      self.seen_version = info.version;
      self.name = info.name;
      self.m = info.m;
      self.n = info.n;
    end

    function [z, result] = solve(self, f, varargin)
      if nargin < 2 || (nargin > 2 && isnumeric(varargin{1}))
        error('tricg:invalid', 'give the right-hand side whole, as in solve([b; c])');
      end
      [options, own] = tricg.internal.options(varargin, 'guess');
      options = [self.solve_options, options];
      f = full(tricg.internal.doubles(f, 'f'));
      refuse_columns_not_finite(f);
      guess = full(tricg.internal.doubles(own.guess, 'the guess'));
      link = self.connection;
      [z, result] = link.call('solve', self.name, options, self.m, self.n, f, guess);

      if str2double(link.setting('rtol', options)) >= 1
        warning('tricg:tolerance', 'an rtol of 1 or more is met even by zero');
      end
      if ~isempty(result)
        note_version(self, result(end).version, options);
        show_notice(self, result);
        if any([result.singular])
          warning('tricg:singular', ['K is singular, so a solution may not be unique; is a ' ...
                                     'boundary condition missing?']);
        end
        warn_unless_converged(result);
      end
    end

    function version = update(self, varargin)
      [matrices, options] = tricg.internal.matrices(varargin, [self.m, self.n]);
      options = [method_in(self.solve_options), options];
      info = self.connection.send('update', self.name, options, matrices);
      self.solve_options = [self.solve_options(:, ~is_method(self.solve_options)), ...
                            method_in(options)];
      if ~info.reused
        note_version(self, info.version - 1, options);
      end
      version = info.version;
      self.seen_version = version;
    end

    function [values, result] = svd(self, varargin)
      [options, own] = tricg.internal.options(varargin, 'vectors');
      if any(ismember(options(1, :), {'deflate', 'subspace', 'svd-tol', 'max-cycles', 'weight'}))
        error('tricg:invalid', 'what a system learns is set by its load or update, not by svd');
      end
      with_vectors = double(tricg.internal.flag(own.vectors, 'vectors'));
      link = self.connection;
      [values, result] = link.call('svd', self.name, options, with_vectors);
      if ~result.singular && nargout < 2
        warning('tricg:eigenvalues', ...
                'under the weight "%s" these are eigenvalues, not singular values', result.weight);
      end
    end

    function description = info(self)
      description = self.connection.ask('info', self.name, {});
    end

    function unload(self)
      self.connection.call('unload', self.name, {});
    end

    % Octave's own display shows no numbers.
    function disp(self)
      if ~isscalar(self)
        builtin('disp', self);
      elseif isempty(self.name)
        fprintf('  private tricg.System: m = %d, n = %d\n', self.m, self.n);
      else
        fprintf('  tricg.System "%s": m = %d, n = %d\n', self.name, self.m, self.n);
      end
    end
  end
end

% The daemon counts columns only within one request.
function refuse_columns_not_finite(f)
  [row, column] = find(~isfinite(f), 1);
  if ~isempty(row) && ~isvector(f)
    error('tricg:invalid', 'column %d: f is not finite: value %d of %d is %g', ...
          column, row, size(f, 1), abs(f(row, column)));
  end
end

function found = is_method(options)
  found = strcmp(options(1, :), 'method');
end

function option = method_in(options)
  option = options(:, find(is_method(options), 1, 'last'));
end

% The newline keeps Octave from adding a traceback.
function show_notice(self, result)
  first = find(~cellfun(@isempty, {result.notice}), 1);
  link = self.connection;
  if ~isempty(first) && ~any(strcmp(link.noticed, self.name))
    link.noticed = [link.noticed, {self.name}];
    warning('tricg:notice', '%s\n', result(first).notice);
  end
end

function note_version(self, found, options)
  known = self.seen_version;
  self.seen_version = found;
  required = self.connection.setting('require-version', options);
  if found ~= known && ~isempty(self.name) && isempty(required)
    warning('tricg:version', ['"%s" has been changed elsewhere, from version %d to %d; load a ' ...
                              'system without a name to have it to yourself'], ...
            self.name, known, found);
  end
end

function warn_unless_converged(result)
  failed = find(~[result.converged]);
  if isempty(failed)
    return
  end
  subject = 'the solve';
  if ~isscalar(result)
    subject = sprintf('%d of %d columns did not converge; column %d', ...
                      numel(failed), numel(result), failed(1));
  end
  warning('tricg:notConverged', '%s ended as %s, at a relative residual of %.1e', ...
          subject, result(failed(1)).status, result(failed(1)).relative_residual);
end

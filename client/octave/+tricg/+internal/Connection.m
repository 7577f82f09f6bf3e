classdef Connection < handle
% A handle of libtricg-client, which closes once nothing refers to it. Options are as
% tricg.internal.options returns them; of two with one name, the later counts.

  properties
    url = ''
    defaults = cell(2, 0)
    changed = {}  % the options that may not have their default
    noticed = {}  % the names of the systems whose notice has been shown
    parent        % is kept alive, since it may own the daemon
  end

  % A copy that is loaded from a file must not be taken for a connection of this session.
  properties (Transient)
    number = 0
  end

  methods
    function open(self, how, address, defaults)
      parent_number = 0;
      if ~isempty(self.parent)
        parent_number = self.parent.number;
      end
      self.number = tricg_mex('create', parent_number);
      self.url = tricg_mex(how, self.number, address);
      self.defaults = defaults;
      for option = defaults
        tricg_mex('set', self.number, option{:});
      end
    end

    % Another connection to the same daemon, which closes with this one at the latest.
    function made = sibling(self)
      if self.number == 0
        error('tricg:invalid', 'the connection has been closed');
      end
      made = tricg.internal.Connection();
      made.parent = self;
      made.open('open', self.url, self.defaults);
    end

    function close(self)
      tricg_mex('close', self.number);
    end

    function delete(self)
      tricg_mex('close', self.number);
    end

    % What a call with these options gets; [] for the library's default.
    function value = setting(self, name, options)
      given = [{name; []}, self.defaults, options];
      value = given{2, find(strcmp(given(1, :), name), 1, 'last')};
    end

    function varargout = call(self, command, name, options, varargin)
      number = self.number;
      apply(self, options);
      cancel = onCleanup(@() tricg_mex('drop', number));  % which Ctrl-C runs too
      tricg_mex(command, number, name, varargin{:});
      answer = [];
      while isempty(answer)
        answer = tricg_mex('wait', number);
      end
      varargout = answer(1:nargout);
    end

    % A call, and the daemon's reply as a struct.
    function reply = ask(self, varargin)
      json = call(self, varargin{:});
      reply = jsondecode(json);
    end

    % A load or an update.
    function info = send(self, command, name, options, matrices)
      info = ask(self, command, name, options, matrices{:});
      if strcmp(command, 'load')
        self.noticed = self.noticed(~strcmp(self.noticed, info.name));
      end
      advice = ', and try the method "direct"';
      if isfield(info, 'notice') || ...
         (isfield(info, 'method') && any(strcmp(info.method, {'direct', 'auto'})))
        advice = '';
      end
      for block = 'MN'
        if info.(block).singular
          warning('tricg:singular', ['%s is singular to rounding, so answers may have few ' ...
                                     'digits; see their error estimates%s'], block, advice);
        end
      end
    end
  end
end

% A call's options are undone by the next call, so that Ctrl-C cannot leave one in force.
function apply(self, options)
  while ~isempty(self.changed)
    name = self.changed{end};
    tricg_mex('set', self.number, name, setting(self, name, {}));
    self.changed = self.changed(1:end - 1);
  end
  for i = 1:size(options, 2)
    name = options{1, i};
    tricg_mex('set', self.number, name, setting(self, name, {}));  % an unknown one fails here
    self.changed = [self.changed, {name}];
    tricg_mex('set', self.number, name, options{2, i});
  end
end

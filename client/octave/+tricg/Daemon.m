classdef Daemon < handle
% TRICG.DAEMON  A connection to tricgd, from tricg.connect.
%
%   s = d.load(K)            a private system, which ends with s, from the assembled matrix
%   s = d.load(A, M, N)      or from its blocks, where [] is the identity and 0 is zero
%   s = d.load(name, ...)    the same under a name, which other clients share
%   s = d.system(name)       one that is loaded already
%   d.close()                named systems stay loaded, unless the daemon is private
%   d.url                    the address; empty for the user's own socket
%
%   Options follow as pairs, such as 'replace', true. 'W', W gives a weight of your own. Those
%   of a solve, such as 'method', 'auto', become the defaults of s.solve.
%
%   See also tricg.connect, tricg.System.

  properties (SetAccess = private)
    url
  end

  % Not private: after "clear functions", Octave denies an object its own private members.
  properties (Hidden)
    connection
  end

  methods
    function self = Daemon(connection)
      self.connection = connection;
      self.url = connection.url;
    end

    function loaded = load(self, varargin)
      name = '';
      if ~isempty(varargin) && tricg.internal.is_text(varargin{1})
        name = checked_name(varargin{1});
        varargin(1) = [];
      end
      [matrices, options] = tricg.internal.matrices(varargin, []);
      link = self.connection;
      if isempty(name)
        link = link.sibling();  % a connection has only one private system
      end
      loaded = tricg.System(link, link.send('load', name, options, matrices), options);
    end

    function found = system(self, name, varargin)
      options = tricg.internal.options(varargin);
      link = self.connection;
      found = tricg.System(link, link.ask('info', checked_name(name), options), options);
    end

    function close(self)
      self.connection.close();
    end
  end
end

function name = checked_name(name)
  name = tricg.internal.text(name, 'the name');
  if isempty(name)
    error('tricg:invalid', 'the name is empty; for a private system, leave it out of load');
  end
end

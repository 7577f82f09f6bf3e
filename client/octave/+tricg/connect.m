function daemon = connect(varargin)
% TRICG.CONNECT  Connect to tricgd, which solves [M A; A' -N] * [x; y] = [b; c].
%
%   d = tricg.connect()                 at TRICG_URL, or else at the user's own socket
%   d = tricg.connect(url)
%   d = tricg.connect('private', true)  starts a daemon, with 'workers', n if given. It ends
%                                       at d.close(), or once d and its systems are cleared
%
%   s = d.load('flow', K);
%   [z, result] = s.solve(f, 'rtol', 1e-10);
%
%   Options are pairs of a name and a value, and are named as tricgctl's flags. Those given
%   here are the defaults of every call.
%
%   See also tricg.Daemon, tricg.System.

  has_url = mod(nargin, 2) == 1;
  [defaults, own] = tricg.internal.options(varargin(1 + has_url:end), 'private', 'workers');
  is_private = tricg.internal.flag(own.private, 'private');
  if (is_private && has_url) || (~is_private && ~isempty(own.workers))
    error('tricg:invalid', 'a private daemon takes no URL, and only a private one takes workers');
  end

  connection = tricg.internal.Connection();
  if is_private
    workers = tricg.internal.option_text(own.workers, 'workers');
    connection.open('open_private', workers, [{'reconnect'; '0'}, defaults]);
  elseif has_url
    connection.open('open', tricg.internal.text(varargin{1}, 'the URL'), defaults);
  else
    connection.open('open', getenv('TRICG_URL'), defaults);
  end
  connection.call('ping', '', {});
  daemon = tricg.Daemon(connection);
end

"""What batch systems, containers and service managers do to the daemon and its clients."""
import fcntl
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import time
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import tricg
from daemons import DaemonTest, grid_system, together

BLOCKS = grid_system(60)


class Surroundings(DaemonTest):
    def test_a_suspended_job_goes_on(self):
        """One is suspended alone and one with its daemon, for longer than a client's patience."""
        np.save(self.folder / "b.npy", np.ones(50000))
        daemons, clients = [], []
        for number in range(2):
            self.url, self.process = f"ipc://{self.folder}/{number}", None
            self.start()
            self.connect().load("s", sp.diags(np.logspace(0, 8, 50000)), deflate=0)
            daemons.append(self.process)
            clients.append(subprocess.Popen(
                [os.environ["TRICGCTL"], "submit", "s", "-b", "b.npy", "-o", f"{number}.npy",
                 "--max-iter=20000", "--url", self.url], cwd=self.folder, text=True,
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
            self.addCleanup(clients[-1].kill)
            self.wait_for(lambda: self.stats()["running"] == 1)
            for process in [clients[-1], *daemons[1:]]:
                process.send_signal(signal.SIGSTOP)
        time.sleep(21)
        for process in *clients, daemons[1]:
            process.send_signal(signal.SIGCONT)
            time.sleep(0.3)
        for client in clients:
            self.assertIn("iteration", client.communicate()[0])
            self.assertEqual(client.returncode, 3)

    def test_openmp_neither_pins_nor_multiplies_its_threads(self):
        self.start(env={"OMP_PROC_BIND": "true", "OMP_PLACES": "cores", "OMP_NUM_THREADS": "8",
                        "GOMP_CPU_AFFINITY": "0"})
        self.assert_solves(self.connect().load(None, *BLOCKS), *BLOCKS)
        for thread in os.listdir(f"/proc/{self.process.pid}/task"):
            self.assertEqual(os.sched_getaffinity(int(thread)), os.sched_getaffinity(0))
        self.assertIn(b"OMP_NUM_THREADS=1\0",
                      Path(f"/proc/{self.process.pid}/environ").read_bytes())

    def test_under_ulimit_it_works_or_says_why_not(self):
        def job(number):
            system = self.connect().load(None, *BLOCKS)
            self.assert_solves(system, *BLOCKS, method=["deflated", "direct"][number % 2])
        outcomes = []
        for limit in "--as", "--data":
            for megabytes in 150, 200, 250, 300, 400, 600, 1000, 4000:
                process = self.launch(before=["prlimit", f"{limit}={megabytes << 20}"])
                outcomes.append(bool(process.stdout.readline()))
                if outcomes[-1]:
                    together(job, 4)
                    process.terminate()
                else:
                    self.assertIn("ulimit", self.log())
                self.assertEqual(process.wait(), 0 if outcomes[-1] else 1)
        self.assertEqual(outcomes[0::8] + outcomes[4::8], [False, False, True, True])

    def test_a_file_system_without_flock(self):
        env = {"LD_PRELOAD": os.environ["TRICG_NO_FLOCK"]}
        self.start("--state-dir=state", env=env)
        self.url += "2"
        self.assertEqual(self.launch("--state-dir=state", env=env).wait(), 1)
        self.assertIn("another tricgd is using the state folder", self.log())

    def test_only_the_service_itself_notifies_systemd(self):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as manager:
            manager.bind(str(self.folder / "notify"))
            env = {"NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "1000000"}
            np.save(self.folder / "one.npy", [[1.0]])
            for command in ([sys.executable, "-c", "import tricg; tricg.connect(private=True)"],
                            [os.environ["TRICGCTL"], "solve", "-A=one.npy", "-b=one.npy", "-o=z"]):
                subprocess.run(command, env={**os.environ, **env}, cwd=self.folder, check=True,
                               capture_output=True)
            self.assertRaises(BlockingIOError, manager.recv, 99)
            self.start(env={**env, "WATCHDOG_PID": str(os.getpid())})
            time.sleep(0.6)
            self.assertEqual(manager.recv(99), b"READY=1")
            self.assertRaises(BlockingIOError, manager.recv, 99)

    def test_every_address_of_a_name_is_served(self):
        (self.folder / "token").write_text("x" * 20)
        self.url = "tcp://localhost:0"
        self.start("--token-file=token")
        port = int(re.search(r"localhost:(\d+)", self.log())[1])
        for family, _, _, _, address in socket.getaddrinfo("localhost", port, type=1):
            try:
                socket.create_server((address[0], 0), family=family).close()
            except OSError:
                continue  # this machine does not have it
            socket.create_connection(address[:2]).close()
        tricg.connect(f"tcp://localhost:{port}", token_file=self.folder / "token").close()

    def test_a_relayed_request_is_told_why_not(self):
        self.start()
        route, header = struct.pack(">III", 7, 9, 1 << 31 | 5), b'{"op":"ping"}'
        message = route + b"TRCG" + struct.pack("<III", 1, len(header), 0) + header
        with socket.socket(socket.AF_UNIX) as relay, relay.makefile("rb") as replies:
            relay.connect(str(self.folder / "socket"))
            relay.sendall(b"\0SP\0\0\x30\0\0\1" + struct.pack(">Q", len(message)) + message)
            reply = replies.read(struct.unpack(">9xQ", replies.read(17))[0])
        self.assertTrue(reply.startswith(route + b"TRCG"))
        self.assertIn(b"nng device", reply)
        self.assertIn("nng device", self.log())

    def test_a_command_waits_for_a_daemon_that_is_coming(self):
        absent = self.ctl("ping")
        self.assertEqual(absent.returncode, 4)
        for _ in range(5):
            process = self.launch()
            self.assertEqual(self.ctl("shutdown").returncode, 0)
            process.wait()

    def test_and_for_one_that_is_slow_to_start(self):
        """The lock is held for longer than a launch takes, and is free for a moment in between."""
        without_flock = {"LD_PRELOAD": os.environ["TRICG_NO_FLOCK"]}
        for take, env in (fcntl.flock, {}), (fcntl.lockf, without_flock):
            with open(self.folder / "socket.lock", "w") as lock:
                take(lock, fcntl.LOCK_EX)
                ping = subprocess.Popen([os.environ["TRICGCTL"], "ping", "--url", self.url],
                                        stdout=subprocess.DEVNULL, env={**os.environ, **env})
                self.addCleanup(ping.kill)
                for state, seconds in (fcntl.LOCK_EX, 1.5), (fcntl.LOCK_UN, .2), (fcntl.LOCK_EX, 1):
                    take(lock, state)
                    time.sleep(seconds)
            process = self.launch(env=env)
            self.assertEqual(ping.wait(), 0)
            process.terminate()
            process.wait()

    def test_a_forked_child_is_told_of_spawn(self):
        self.start()
        script = ("import os, sys, tricg; tricg.connect(sys.argv[1])\n"
                  "os.wait() if os.fork() else tricg.connect(sys.argv[1])")
        ran = subprocess.run([sys.executable, "-c", script, self.url], capture_output=True)
        self.assertIn(b'"spawn" start method', ran.stderr)


if __name__ == "__main__":
    unittest.main()

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import espalier
from test_parser import Case

SLOW = {"input": "a " * 5000, "count": True}


def pid_of(parser):
    return parser._server()._process.pid


@unittest.skipUnless(sys.platform == "linux", "these look at /proc and send signals")
class TestProcess(Case):
    def setUp(self):
        super().setUp()
        self.shared = self.parser("S -> S S | 'a'", jobs=1)

    def assert_ends(self, pid):
        for _ in range(3000):
            try:
                if Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z":
                    return
            except OSError:
                return
            time.sleep(0.01)
        self.fail("the server is still running")

    def test_threads(self):
        with ThreadPoolExecutor(8) as pool:
            lengths = pool.map(lambda n: len(self.shared.parse("a " * n).best[0].words), range(1, 40))
            self.assertEqual(list(lengths), list(range(1, 40)))

    def test_ctrl_c_cancels_the_call_and_keeps_the_server(self):
        pid = pid_of(self.shared)
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        with self.assertRaises(KeyboardInterrupt):
            self.shared.parse(**SLOW)
        self.assertEqual(self.shared.parse("a").status, "ok")
        self.assertEqual(pid_of(self.shared), pid)

    def test_a_request_cut_short_spoils_no_other(self):
        server = self.shared._server()
        server._write(b'{"id":99,"inp')
        server._half_written = True
        self.assertEqual(self.shared.parse("a").status, "ok")

    def test_a_crash_is_an_error_and_the_next_call_works(self):
        threading.Timer(0.1, os.kill, (pid_of(self.shared), signal.SIGKILL)).start()
        with self.assertRaisesRegex(espalier.Error, "ended with status -9"):
            self.shared.parse(**SLOW)
        self.assertEqual(self.shared.parse("a").status, "ok")

    def test_closing_ends_calls_in_other_threads(self):
        pid = pid_of(self.shared)
        threading.Timer(0.1, self.shared.close).start()
        with self.assertRaisesRegex(espalier.Error, "closed"):
            self.shared.parse(**SLOW)
        self.assert_ends(pid)

    def test_a_fork_gets_a_server_of_its_own(self):
        pid = pid_of(self.shared)
        child = os.fork()
        if child == 0:
            status = 1
            try:
                status = int(self.shared.parse("a a").status != "ok" or pid_of(self.shared) == pid)
                self.shared.close()
            finally:
                os._exit(status)
        self.assertEqual(os.waitpid(child, 0)[1], 0)
        self.assertEqual(self.shared.parse("a").status, "ok")
        self.assertEqual(pid_of(self.shared), pid)

    def test_a_parser_that_is_dropped_ends_its_server(self):
        copy = pickle.loads(pickle.dumps(self.shared))
        self.assertEqual(copy.parse("a").status, "ok")
        pid = pid_of(copy)
        del copy
        gc.collect()
        self.assert_ends(pid)

    def test_killing_python_leaves_no_orphan(self):
        program = f"""
import espalier, os, threading
parser = espalier.Parser({str(self.folder / "grammar")!r})
print(parser._server()._process.pid, flush=True)
threading.Timer(0.1, os.kill, (os.getpid(), 9)).start()
parser.parse(**{SLOW!r})
"""
        self.assert_ends(int(subprocess.run([sys.executable, "-c", program], capture_output=True).stdout))

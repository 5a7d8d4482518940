"""A PostgreSQL of the tests' own, in a temporary folder and on a Unix socket only."""
import contextlib
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from harness import ENVIRONMENT, eventually, run

PASSWORD = "Tr0ub4dor"


def program(name):
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))


class Postgres:
    def __init__(self, primary=None):
        """With `primary`, it is a standby of that."""
        self.folder = Path(tempfile.mkdtemp(prefix="kmpd-pg-"))
        self.as_admin = ["-h", self.folder, "-p", "5432", "-U", "admin"]
        self.numbers = itertools.count()
        self.options = {"cwd": self.folder, "env": ENVIRONMENT}
        if os.getuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.options.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
        if primary:
            run(program("pg_basebackup"), "--no-sync", "-R", "-c", "fast", "-D", "data", *primary.as_admin,
                **self.options)
            self.start()
            return
        run(program("initdb"), "--no-sync", "--no-locale", "-U", "admin", "data", **self.options)
        (self.folder / "data/pg_hba.conf").write_text(
            "local all admin trust\nlocal replication admin trust\nlocal all kmpd password\n")
        self.start()
        self.sql("postgres", f"CREATE ROLE kmpd LOGIN PASSWORD '{PASSWORD}'")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
        shutil.rmtree(self.folder)

    def start(self):
        def is_ready():
            # After a kill it can take a few tries, until the old processes are gone.
            if not self.process or self.process.poll() is not None:
                with (self.folder / "log").open("a") as log:
                    self.process = subprocess.Popen(
                        [program("postgres"), "-D", "data", "-k", self.folder, "-p", "5432", "-h", "", "-F",
                         "-c", "dynamic_shared_memory_type=mmap"], stderr=log, **self.options)
            return subprocess.call([program("pg_isready"), "-qh", self.folder, "-p", "5432"]) == 0

        self.process = None
        eventually(is_ready, (self.folder / "log").read_text)

    def signal_all(self, number):
        """Each of its children has a process group of its own."""
        pid = self.process.pid
        os.kill(pid, signal.SIGSTOP)
        for each in [*run("ps", "-o", "pid=", "--ppid", str(pid)).split(), pid]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(each), number)

    @contextlib.contextmanager
    def killed(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait()
        try:
            yield
        finally:
            self.start()

    @contextlib.contextmanager
    def frozen(self):
        self.signal_all(signal.SIGSTOP)
        try:
            yield
        finally:
            self.signal_all(signal.SIGCONT)

    def sql(self, database, statement):
        return run(program("psql"), "-XqAt", *self.as_admin, "-d", database, "-v", "ON_ERROR_STOP=1",
                   "-f", "-", input=statement.encode()).strip()

    @contextlib.contextmanager
    def holding(self, database, statement):
        """Keeps the locks that the statement takes."""
        with subprocess.Popen([program("psql"), "-XqAt", *self.as_admin, "-d", database], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=ENVIRONMENT) as session:
            print(f"BEGIN; {statement}; SELECT 'held';", file=session.stdin, flush=True)
            assert session.stdout.readline() == "held\n"
            yield

    def new_database(self):
        name = f"sets{next(self.numbers)}"
        self.sql("postgres", f"CREATE DATABASE {name} OWNER kmpd")
        return name

    def uri(self, database, password=PASSWORD):
        return f"postgresql://kmpd{':' * bool(password)}{password}@/{database}?host={self.folder}&port=5432"

"""Display servers of a test's own, and the pictures on them."""

import contextlib
import ctypes
import os
import struct
import subprocess
import time

from conftest import ROOT


@contextlib.contextmanager
def running(*command, **options):
    process = subprocess.Popen([str(word) for word in command], **options)
    try:
        yield process
    finally:
        process.terminate()
        process.communicate(timeout=60)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


class XScreen:
    def __init__(self, name, dump):
        self.name, self.dump = name, dump
        self.xlib = ctypes.CDLL("libX11.so.6")
        self.xlib.XOpenDisplay.restype = ctypes.c_void_p
        self.xlib.XDefaultRootWindow.restype = self.xlib.XCreateSimpleWindow.restype = ctypes.c_ulong
        self.display = ctypes.c_void_p(self.xlib.XOpenDisplay(name.encode()))

    def wipe(self):
        """Covers the screen with a black window that never repaints itself, and so keeps a program's last frame."""
        root, none = ctypes.c_ulong(self.xlib.XDefaultRootWindow(self.display)), ctypes.c_ulong(0)
        window = ctypes.c_ulong(self.xlib.XCreateSimpleWindow(self.display, root, 0, 0, 4096, 4096, 0, none, none))
        self.xlib.XMapWindow(self.display, window)
        self.xlib.XSetWindowBackgroundPixmap(self.display, window, none)
        self.xlib.XSync(self.display, 0)

    def picture(self):
        """Three bytes for each pixel. The server keeps them in the format of xwd."""
        self.xlib.XSync(self.display, 0)
        data = self.dump.read_bytes()
        header = struct.unpack_from(">25I", data)
        header_size, color_count = header[0], header[19]
        pixels = bytearray(data[header_size + 12 * color_count :])
        del pixels[3::4]
        return bytes(pixels)

    def still_picture(self):
        """Waits until something is drawn, and has stopped changing."""
        pictures = [b""]

        def has_settled():
            pictures.append(self.picture())
            return any(pictures[-1]) and pictures[-1] == pictures.pop(0)

        wait_until(has_settled)
        return pictures[-1]


@contextlib.contextmanager
def xvfb(folder, width, height):
    options = ["-screen", 0, f"{width}x{height}x24", "-fbdir", folder, "-nocursor", "-noreset", "-nolisten", "tcp"]
    with running("Xvfb", "-displayfd", 1, *options, stdout=subprocess.PIPE, text=True) as server:
        screen = XScreen(":" + server.stdout.readline().strip(), folder / "Xvfb_screen0")
        yield screen
        screen.xlib.XCloseDisplay(screen.display)


@contextlib.contextmanager
def weston(folder):
    """Yields the variables that lead a client to it."""
    variables = {"XDG_RUNTIME_DIR": str(folder), "WAYLAND_DISPLAY": "tuff"}
    options = ["--backend=headless-backend.so", "--use-pixman", "--socket=tuff", "--log=/dev/null"]
    with running("weston", *options, "--config", ROOT / "tests/wsi/weston.ini", env=os.environ | variables):
        wait_until((folder / "tuff").exists)
        yield variables

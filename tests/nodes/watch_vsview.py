"""Run vsview, and save the first picture that it shows: python watch_vsview.py OUT.png VSVIEW'S ARGUMENTS"""

import os
import sys
import threading
import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from vsview.app.views.video import GraphicsView
from vsview.cli import app


def look():
    for view in QApplication.allWidgets():
        if isinstance(view, GraphicsView) and not view.pixmap_item.pixmap().isNull():
            os._exit(not view.pixmap_item.pixmap().save(sys.argv[1]))


def watch():
    while True:
        time.sleep(0.3)
        if running := QApplication.instance():
            QTimer.singleShot(0, running, look)


threading.Thread(target=watch, daemon=True).start()
app.meta(sys.argv[2:])

# The camera's motion, cuts and repeats as frame props.
# vspipe -a src=in.mp4 --json props.json filters/camera_motion.vpy --
from vsfmo.delivery.script import Arguments, for_y4m

import vsfmo

given = Arguments(globals())
for_y4m(vsfmo.CameraMotion(given.source())).set_output()

# The camera's motion, cuts and repeats as frame props.
# vspipe -a src=in.mp4 --json props.json filters/camera_motion.vpy --
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(vsfmo.CameraMotion(given.source())).set_output()

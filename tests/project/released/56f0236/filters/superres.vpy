# A higher rate. Takes SuperRes's and Detect's arguments, tracks=FILE, and slow=N for slow motion.
# vspipe -c y4m -a src=in.mp4 -a factor=4 filters/superres.vpy - | ffmpeg -i - out.mp4
from vsfmo.delivery.script import Arguments, for_y4m, superres

given = Arguments(globals())
source = given.analysed("SuperRes")
for_y4m(
    superres(source, **given("preset", "factor", "fps", "slow", "shutter", "background", "appearance"))
).set_output()

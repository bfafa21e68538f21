# A grey clip that is white on people.
# vspipe -c y4m -a src=in.mp4 filters/player_matte.vpy - | ffmpeg -i - matte.mov
import vsfmo
from vsfmo.script import Arguments

given = Arguments(globals())
vsfmo.PlayerMatte(given.source()).set_output()

from sdcv import Thirring
from sdcv.pipeline.screen import screen_chain
from sdcv.readers.chains import read_source
from sdcv.readers.form import Reading
from sdcv.readers.sources import sources_of

MODEL = Thirring(4, 6, 0.5, 0.2)._theory


def read(*paths, model=MODEL, **options):
    reading = Reading(**options)
    return [
        screen_chain(chain, model.space, reading.boundary)
        for source in sources_of(paths, model.space, reading)
        for chain in read_source(source, model, reading)
    ]

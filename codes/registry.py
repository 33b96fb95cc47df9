"""Every layer, in the order in which they are applied and listed."""

from platesweep.codes.din import DIN
from platesweep.codes.dnv.layer import DNV
from platesweep.codes.en1993 import EN_ANALYSIS, EN_STIFFENER, EN_STRESS, EN_WIDTH
from platesweep.codes.orthotropic import ORTHOTROPIC
from platesweep.codes.s35.layer import S35
from platesweep.codes.slender_web.layer import SLENDER_WEB

LAYERS = {
    layer.name: layer
    for layer in (EN_WIDTH, EN_STRESS, EN_STIFFENER, EN_ANALYSIS, DIN, DNV, S35, ORTHOTROPIC, SLENDER_WEB)
}

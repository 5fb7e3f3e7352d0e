"""The pasture on Mesa's stock SolaraViz. With the `app` extra: solara run examples/app.py"""

import mesa
import networkx as nx
import solara
from matplotlib.figure import Figure
from mesa.visualization import Slider, SolaraViz, make_plot_component
from mesa.visualization.utils import update_counter

import herders

SLIDERS = {
    "count": Slider("Herders", 20, 6, 60),
    "fine": Slider("Fine, NOK", 1200, 0, 2000, 50),
    "tax": Slider("Head tax, NOK", 0, 0, 400, 10),
}


class Pasture(mesa.Model):
    """SolaraViz calls a class with the sliders' values when Reset is pressed."""

    def __init__(self, count, fine, tax):
        super().__init__()
        changes = {"herders.all.count": count, "agreement.fine": fine}
        changes |= {"policy.head_tax.per_animal": tax, "network.kind": "small_world"}
        self.pasture = herders.build_model("cooperative", changes)
        self.datacollector = self.pasture.datacollector
        self.pasture.step()  # Mesa cannot plot an empty table

    def step(self):
        self.pasture.step()
        self.running = self.pasture.running


@solara.component
def Network(model):
    update_counter.get()
    pasture, figure = model.pasture, Figure()
    axes = figure.subplots()
    colours = ["#0072B2" if keeps else "#D55E00" for keeps in pasture.enforcement.keeps[:, 0]]
    graph, herds = pasture.neighbours.graph, pasture.animals[:, 0]
    nx.draw_circular(graph, ax=axes, node_color=colours, node_size=300 * herds / herds.mean())
    axes.set_title(f"Neighbours in year {pasture.year}: blue keeps her quota, and orange does not")
    solara.FigureMatplotlib(figure, format="png")


@solara.component
def Page():
    """Each visitor gets a model of her own."""
    model = solara.use_memo(lambda: Pasture(**{k: own.value for k, own in SLIDERS.items()}), [])
    plots = solara.use_memo(lambda: [*map(make_plot_component, ("density", "profit"))], [])
    SolaraViz(model, components=[Network, *plots], model_params=SLIDERS, name="herders")

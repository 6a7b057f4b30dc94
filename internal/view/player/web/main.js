import { find } from "./draw.js";
import { play } from "./film.js";
import { watch } from "./live.js";
import { Player } from "./player.js";
import { driveOf, unpack } from "./reel.js";

const film = document.getElementById("film")?.dataset.film;
find("transport", HTMLElement).hidden = !film;
if (film) play(new Player(), driveOf(await unpack(film)));
else watch(new Player());

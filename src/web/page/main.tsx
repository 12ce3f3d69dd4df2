import "./trusted-types.ts";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/shell.css";
import "./styles/forms.css";
import "./styles/fleet.css";
import "./styles/messages.css";
import "./styles/thread.css";
import "./styles/nodes.css";
import "./styles/charts.css";
import "./styles/map.css";
import { render } from "preact";
import { App } from "./shell/app.tsx";
import { stayConnected } from "./state/live.ts";

render(<App />, document.body);
stayConnected();

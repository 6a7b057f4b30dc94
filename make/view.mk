.PHONY: browser lint-web picture

WEB := internal/view/player/web

browser: ## Install Chromium, for the tests of the pages
	@scripts/install-packages chromium fonts-dejavu-core

$(WEB)/node_modules: $(WEB)/package-lock.json
	@command -v npm >/dev/null || scripts/install-packages npm
	cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund && touch node_modules

lint-web: $(WEB)/node_modules ## Check the types of the page's script, and lint it
	cd $(WEB) && node_modules/.bin/tsc -p . && node_modules/.bin/oxlint -D correctness -D suspicious *.js

picture: tool browser ## Make the README's moving picture, docs/img/drive.gif
	mkdir -p out
	bin/dmdmpc sim --config config/roboracer_race.yaml --set costmap=builtin:indoor --set car.lidar=true \
		--set car.boxes=3 --set car.obstacles_lap=2 --laps 2 --report out/picture.html
	go run ./internal/view/gif -from 1660 -frames 60 out/picture.html docs/img/drive.gif

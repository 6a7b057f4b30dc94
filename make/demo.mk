.PHONY: demo

demo: build ## Drive the simulated car over DDS, show it live, and write out/demo.html. Takes LAPS, CONFIG (config/roboracer.yaml for a 1:10 car), MODEL, COSTMAP, START, VIEW
	@scripts/demo

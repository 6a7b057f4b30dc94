.PHONY: demo

demo: build ## Drive the simulated car over DDS, and write out/demo.html. Takes LAPS, CONFIG (config/roboracer.yaml for a 1:10 car), MODEL, COSTMAP, START
	@scripts/demo

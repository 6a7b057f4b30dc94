LOGS ?= $(wildcard ../shared/data/driving/*.csv)
# Seconds of the running median that the velocities in LOGS went through; 0 for none.
MEDIAN ?= 0.5

.PHONY: fit model

fit: ## Fit the physics car to LOGS and print its parameters and errors
	go run ./internal/lab/fit/fitcar -median $(MEDIAN) $(if $(word 2,$(LOGS)),-leave-one-out) $(LOGS)

model: ## Fit the built-in network to the physics car
	go run ./internal/lab/builtingen -out internal/car/builtin/model.npz

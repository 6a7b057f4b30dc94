package main

import (
	"os"
	"testing"
)

func TestTheReferencePageIsCurrent(t *testing.T) {
	committed, err := os.ReadFile("../../../../docs/parameters.md")
	if err != nil {
		t.Fatal(err)
	}
	if string(committed) != page() {
		t.Error("docs/parameters.md is stale: run make docs")
	}
}

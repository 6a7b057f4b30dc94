// Package must is for the steps of a test that are not under test.
package must

// Get returns value, and panics on an error.
func Get[T any](value T, err error) T {
	Do(err)
	return value
}

// Do panics on an error.
func Do(err error) {
	if err != nil {
		panic(err)
	}
}

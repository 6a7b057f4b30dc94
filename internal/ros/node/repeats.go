package node

import "fmt"

// repeats counts how often each thing has been said, so that a condition which comes and goes cannot flood the log.
type repeats map[[2]string]int

// note counts one more time that subject is in this state. A line is due the first two times,
// and then the 10th, the 100th and so on. tail is for its end.
func (r repeats) note(subject, state string) (tail string, due bool) {
	key := [2]string{subject, state}
	r[key]++
	times := r[key]
	if times <= 2 {
		return "", true
	}
	for times%10 == 0 {
		times /= 10
	}
	if times != 1 {
		return "", false
	}
	return fmt.Sprintf(" (%d times so far; /diagnostics shows each)", r[key]), true
}

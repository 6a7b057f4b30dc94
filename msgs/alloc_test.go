package msgs

import "testing"

func TestSendersThatTakeTurnsMakeNoGarbage(t *testing.T) {
	box, joystick := Append(nil, &Runstop{Sender: "runstop_box"}), Append(nil, &Runstop{Sender: "joystick"})
	var m Runstop
	allocations := testing.AllocsPerRun(100, func() {
		if Decode(box, &m) != nil || m.Sender != "runstop_box" || Decode(joystick, &m) != nil || m.Sender != "joystick" {
			t.Fatalf("decoded %+v", m)
		}
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

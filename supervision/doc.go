// Package supervision keeps the actors of a device, or the slot actors of a
// segment, alive on simulated time, and is where faults are applied to them.
//
// A failed actor is restarted alone, after a back-off that doubles. Its
// siblings keep their state and catch up with it by message. Too many restarts
// reboot the whole device.
//
// It imports only the kernel.
package supervision

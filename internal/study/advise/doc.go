// Package advise finds cheap changes that make a topology's expectations hold.
//
//  1. It runs the topology on 8 seeds from the file's on, or on 3 with over 500 devices. Islands run apart,
//     and again only when something on them changes, unless there are faults.
//  2. For each segment that falls short, the link model gives the cheapest devices and filters that bring
//     every meter within reach, for each margin from −2 to 12 dB. It heeds who relays, the limit on hops,
//     whether links must work both ways, the loudest noise while there is traffic, up to 8 faults that take
//     links away, and 12 draws of a circuit. The choice is greedy, and answers of up to 8 devices are then
//     improved by a branch and bound of limited effort. Repeaters and access points that save hops are
//     further options.
//  3. Those segments move to ever dearer options until the simulation passes. Whatever it passes without is
//     then taken out, which is how a target of 98% leaves the dearest meters unread. The other band gets a
//     search of its own, unless its modems alone cost more than the answer so far.
//  4. The proof runs the whole of the new topology on new seeds. If it fails, the search takes on the seeds
//     that failed and asks for more margin, and its answer is proved on yet other seeds. It searches at most
//     6 times, and advice that has failed once is never called proved.
//
// It imports the plan, the result and the expectations. What changes a topology or runs a plan is handed to it.
package advise

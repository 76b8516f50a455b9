package jobs

import (
	"sync"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

const (
	// maxWaiting bounds the memory of a lane's waiting list. The sweeper finds the rest.
	maxWaiting = 100_000
	// recallInterval is for the room that no step's end announces, as when a recalled operation had nothing left to do.
	recallInterval = 200 * time.Millisecond
	routineWorkers = 2
)

// admission implements ports.Admission for one lane's workers.
//
// What a group or a member may take shrinks with the workers that are left. So one that hangs keeps a
// part of them, each further one a smaller part, and the last eighth is for groups that have nothing under way.
type admission struct {
	workers int
	// thrift divides every allowance.
	thrift int
	recall func(operation.ID)

	mu      sync.Mutex
	busy    int
	groups  map[string]*group
	waiting map[operation.ID]*member
}

type group struct {
	name    string
	busy    int
	members map[string]*member
	// line has the members that have something waiting. They take turns.
	line []*member
}

type member struct {
	name    string
	group   *group
	busy    int
	waiting []operation.ID
}

func newAdmission(lane ports.Lane, workers int, queue ports.Queue) *admission {
	a := &admission{
		workers: workers, thrift: 1, recall: func(id operation.ID) { queue.Nudge(lane, id) },
		groups: map[string]*group{}, waiting: map[operation.ID]*member{},
	}
	if lane == ports.Webhooks { // There are two remotes, but any number of endpoints.
		a.thrift = 2
	}
	return a
}

// Admit implements ports.Admission.
func (a *admission) Admit(id operation.ID, share ports.Share) (release func(), admitted bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	m := a.member(share)
	if !a.hasRoom(m) {
		a.wait(id, m)
		return nil, false
	}
	delete(a.waiting, id)
	return a.take(m), true
}

// admitIfFree is Admit for a step that does not wait, and does not go ahead of its member's that do.
func (a *admission) admitIfFree(share ports.Share) (release func(), admitted bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	m := a.member(share)
	if !a.hasRoom(m) || len(m.waiting) > 0 {
		a.forgetIfIdle(m)
		return nil, false
	}
	return a.take(m), true
}

func (a *admission) take(m *member) (release func()) {
	a.count(m, +1)
	return func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.count(m, -1)
		if next := a.recallNext(m.group); next != nil {
			a.forgetIfIdle(next)
		}
		a.forgetIfIdle(m)
	}
}

func (a *admission) hasRoom(m *member) bool {
	free, group, own := a.workers-a.busy, m.group.busy*a.thrift, m.busy*a.thrift
	switch {
	case m.group.name == ports.Routine.Group && m.group.busy >= routineWorkers:
		return false
	case group > 0 && free <= a.workers/8:
		return false
	case own == 0:
		return group < free
	case m.group.name == "": // The institution's own endpoint gets every event, and so as much as a remote.
		return 2*m.busy < free
	}
	return 2*group < free && 4*own < free
}

func (a *admission) count(m *member, steps int) {
	a.busy += steps
	m.group.busy += steps
	m.busy += steps
}

func (a *admission) wait(id operation.ID, m *member) {
	// A long list leaves room for others', as with the workers.
	if a.waiting[id] != m && len(m.waiting) <= maxWaiting-len(a.waiting) {
		if len(m.waiting) == 0 {
			m.group.line = append(m.group.line, m)
		}
		a.waiting[id], m.waiting = m, append(m.waiting, id)
	}
	a.forgetIfIdle(m)
}

// recallNext enqueues the oldest operation of the group's next member that has room, and gives that member.
func (a *admission) recallNext(g *group) *member {
	for range g.line {
		m := g.line[0]
		if !a.hasRoom(m) && m.busy == 0 {
			return nil // Then none has.
		}
		if g.line = g.line[1:]; !a.hasRoom(m) {
			g.line = append(g.line, m)
			continue
		}
		id := m.waiting[0]
		if m.waiting = m.waiting[1:]; len(m.waiting) > 0 {
			g.line = append(g.line, m)
		}
		if a.waiting[id] == m {
			delete(a.waiting, id)
			a.recall(id)
		}
		return m
	}
	return nil
}

// recallAll enqueues as many operations as there is room for.
func (a *admission) recallAll() {
	a.mu.Lock()
	defer a.mu.Unlock()
	var recalled []*member
	for _, g := range a.groups {
		for m := a.recallNext(g); m != nil; m = a.recallNext(g) {
			a.count(m, +1)
			recalled = append(recalled, m)
		}
	}
	for _, m := range recalled {
		a.count(m, -1)
		a.forgetIfIdle(m)
	}
}

// isWaiting reports whether the operation will be recalled, and so needs no task from the sweeper.
func (a *admission) isWaiting(id operation.ID) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.waiting[id] != nil
}

func (a *admission) member(share ports.Share) *member {
	g := a.groups[share.Group]
	if g == nil {
		g = &group{name: share.Group, members: map[string]*member{}}
		a.groups[g.name] = g
	}
	m := g.members[share.Member]
	if m == nil {
		m = &member{name: share.Member, group: g}
		g.members[m.name] = m
	}
	return m
}

func (a *admission) forgetIfIdle(m *member) {
	if m.busy == 0 && len(m.waiting) == 0 {
		if delete(m.group.members, m.name); len(m.group.members) == 0 {
			delete(a.groups, m.group.name)
		}
	}
}

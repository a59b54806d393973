; PushWorld (Kansky et al. 2023): push shapes to their goals, through chains of
; other shapes.
;
; One step of the environment is a `move`, `walk` or `push`, which costs 1, and
; then free actions that work out what is pushed. While they run, at most one
; action applies, so a planner has nothing to choose until the next step.
;
; A shape goes one cell by following a list of tasks: first it vacates each
; cell of its back edge, then it fills each cell ahead of its front edge. If one
; of those is taken, it waits while the shape there does the same. As cells are
; vacated first, shapes that hook into each other move together.
;
; If a shape cannot give way, no action applies and the goal is out of reach.
; So a plan never holds a blocked move, which would change nothing anyway.
;
; A shape's position is the top left corner of its bounding box. A task finds
; its cell by adding an offset to the position that the shape is going to.
(define (domain pushworld)
  (:requirements :strips :typing :action-costs)
  (:types coordinate direction offset shape task)
  (:constants agent - shape)
  (:predicates
    ; The grid and the shapes. These never change.
    (sum ?start - coordinate ?change - offset ?end - coordinate)
    (points ?way - direction ?down ?across - offset)
    (fits ?body - shape ?row ?col - coordinate) ; clear of the walls that stop it
    (one-cell ?body - shape)
    (many-cells ?body - shape)
    (task-of ?job - task ?body - shape ?way - direction)
    (first-task ?job - task)
    (next-task ?job ?next - task)
    (last-task ?job - task)
    (vacates ?job - task ?down ?across - offset)
    (fills ?job - task ?down ?across - offset)

    ; The state of the puzzle.
    (at ?body - shape ?row ?col - coordinate)
    (free ?row ?col - coordinate)
    (taken ?row ?col - coordinate)

    ; The progress of a move. Between moves, only (landed agent) holds.
    (doing ?job - task ?row ?col - coordinate)      ; on the way to ?row ?col
    (active ?body - shape)                          ; the one that does not wait
    (bumped ?way - direction ?row ?col - coordinate)
    (pusher ?body - shape)
    (pushed ?body - shape)
    (waits-for ?behind ?ahead - shape)
    (landed ?body - shape))
  (:functions (total-cost) - number)

  ; An agent of several cells sets off.
  (:action move
    :parameters (?way - direction ?row ?col ?to-row ?to-col - coordinate
                 ?down ?across - offset ?job - task)
    :precondition (and (many-cells agent) (landed agent) (at agent ?row ?col)
                       (points ?way ?down ?across)
                       (sum ?row ?down ?to-row) (sum ?col ?across ?to-col)
                       (fits agent ?to-row ?to-col)
                       (task-of ?job agent ?way) (first-task ?job))
    :effect (and (not (landed agent)) (active agent)
                 (not (at agent ?row ?col)) (doing ?job ?to-row ?to-col)
                 (increase (total-cost) 1)))

  ; An agent of one cell sets off towards a cell that is taken.
  (:action push
    :parameters (?way - direction ?row ?col ?to-row ?to-col - coordinate
                 ?down ?across - offset ?job - task)
    :precondition (and (one-cell agent) (landed agent) (at agent ?row ?col)
                       (points ?way ?down ?across)
                       (sum ?row ?down ?to-row) (sum ?col ?across ?to-col)
                       (fits agent ?to-row ?to-col) (taken ?to-row ?to-col)
                       (task-of ?job agent ?way) (first-task ?job))
    :effect (and (not (landed agent)) (active agent)
                 (not (at agent ?row ?col)) (doing ?job ?to-row ?to-col)
                 (increase (total-cost) 1)))

  ; An agent of one cell steps onto a free cell. This needs no tasks, which
  ; spares a planner most of the states between moves.
  (:action walk
    :parameters (?way - direction ?row ?col ?to-row ?to-col - coordinate
                 ?down ?across - offset)
    :precondition (and (one-cell agent) (landed agent) (at agent ?row ?col)
                       (points ?way ?down ?across)
                       (sum ?row ?down ?to-row) (sum ?col ?across ?to-col)
                       (fits agent ?to-row ?to-col)
                       (taken ?row ?col) (free ?to-row ?to-col))
    :effect (and (not (at agent ?row ?col)) (at agent ?to-row ?to-col)
                 (not (taken ?row ?col)) (free ?row ?col)
                 (not (free ?to-row ?to-col)) (taken ?to-row ?to-col)
                 (increase (total-cost) 1)))

  ; The active shape leaves a cell of its back edge.
  (:action vacate
    :parameters (?body - shape ?way - direction ?job ?next - task
                 ?row ?col ?cell-row ?cell-col - coordinate ?down ?across - offset)
    :precondition (and (active ?body) (doing ?job ?row ?col)
                       (task-of ?job ?body ?way) (next-task ?job ?next)
                       (vacates ?job ?down ?across)
                       (sum ?row ?down ?cell-row) (sum ?col ?across ?cell-col)
                       (taken ?cell-row ?cell-col))
    :effect (and (not (taken ?cell-row ?cell-col)) (free ?cell-row ?cell-col)
                 (not (doing ?job ?row ?col)) (doing ?next ?row ?col)))

  ; The active shape enters a free cell ahead of it.
  (:action fill
    :parameters (?body - shape ?way - direction ?job ?next - task
                 ?row ?col ?cell-row ?cell-col - coordinate ?down ?across - offset)
    :precondition (and (active ?body) (doing ?job ?row ?col)
                       (task-of ?job ?body ?way) (next-task ?job ?next)
                       (fills ?job ?down ?across)
                       (sum ?row ?down ?cell-row) (sum ?col ?across ?cell-col)
                       (free ?cell-row ?cell-col))
    :effect (and (not (free ?cell-row ?cell-col)) (taken ?cell-row ?cell-col)
                 (not (doing ?job ?row ?col)) (doing ?next ?row ?col)))

  ; The active shape finds the cell ahead of it taken, and stops.
  (:action bump
    :parameters (?body - shape ?way - direction ?job - task
                 ?row ?col ?cell-row ?cell-col - coordinate ?down ?across - offset)
    :precondition (and (active ?body) (doing ?job ?row ?col)
                       (task-of ?job ?body ?way) (fills ?job ?down ?across)
                       (sum ?row ?down ?cell-row) (sum ?col ?across ?cell-col)
                       (taken ?cell-row ?cell-col))
    :effect (and (not (active ?body)) (pusher ?body)
                 (bumped ?way ?cell-row ?cell-col)))

  ; The shape with the bumped cell in its back edge sets off, unless a wall
  ; stops it. ?contact is the task that will vacate that cell.
  (:action give-way
    :parameters (?body - shape ?way - direction ?contact ?job - task
                 ?row ?col ?to-row ?to-col ?cell-row ?cell-col - coordinate
                 ?down ?across ?contact-down ?contact-across - offset)
    :precondition (and (bumped ?way ?cell-row ?cell-col) (at ?body ?row ?col)
                       (points ?way ?down ?across)
                       (sum ?row ?down ?to-row) (sum ?col ?across ?to-col)
                       (fits ?body ?to-row ?to-col)
                       (task-of ?contact ?body ?way)
                       (vacates ?contact ?contact-down ?contact-across)
                       (sum ?to-row ?contact-down ?cell-row)
                       (sum ?to-col ?contact-across ?cell-col)
                       (task-of ?job ?body ?way) (first-task ?job))
    :effect (and (not (bumped ?way ?cell-row ?cell-col)) (pushed ?body)
                 (not (at ?body ?row ?col)) (doing ?job ?to-row ?to-col)))

  ; The pusher hands over to the shape that it pushes. As a part of `give-way`,
  ; this would multiply that action's instances by the number of shapes.
  (:action wait
    :parameters (?behind ?ahead - shape)
    :precondition (and (pusher ?behind) (pushed ?ahead))
    :effect (and (not (pusher ?behind)) (not (pushed ?ahead))
                 (waits-for ?behind ?ahead) (active ?ahead)))

  ; The active shape has filled all its new cells. The agent lands last.
  (:action land
    :parameters (?body - shape ?way - direction ?job - task ?row ?col - coordinate)
    :precondition (and (active ?body) (doing ?job ?row ?col)
                       (task-of ?job ?body ?way) (last-task ?job))
    :effect (and (not (doing ?job ?row ?col)) (at ?body ?row ?col)
                 (not (active ?body)) (landed ?body)))

  ; The pusher goes on with the task that it stopped at.
  (:action resume
    :parameters (?behind ?ahead - shape)
    :precondition (and (landed ?ahead) (waits-for ?behind ?ahead))
    :effect (and (not (landed ?ahead)) (not (waits-for ?behind ?ahead))
                 (active ?behind))))

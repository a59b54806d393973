; Sokoban: push every box onto a target.
;
; One action is one step of the environment. Boxes are all alike, so they have
; no names: the goal asks for a box on each target. Walls are left out of the
; problem's cells.
(define (domain sokoban)
  (:requirements :strips :typing)
  (:types cell direction)
  (:predicates
    (adjacent ?way - direction ?from ?to - cell) ; never changes
    (player-at ?place - cell)
    (box-at ?place - cell)
    (clear ?place - cell))                       ; no box; the player may be there

  ; The player steps onto a cell that holds no box.
  (:action walk
    :parameters (?way - direction ?from ?to - cell)
    :precondition (and (player-at ?from) (adjacent ?way ?from ?to) (clear ?to))
    :effect (and (not (player-at ?from)) (player-at ?to)))

  ; The player steps onto a box's cell, and the box onto the clear cell beyond.
  (:action push
    :parameters (?way - direction ?from ?to ?beyond - cell)
    :precondition (and (player-at ?from)
                       (adjacent ?way ?from ?to) (box-at ?to)
                       (adjacent ?way ?to ?beyond) (clear ?beyond))
    :effect (and (not (player-at ?from)) (player-at ?to)
                 (not (box-at ?to)) (clear ?to)
                 (not (clear ?beyond)) (box-at ?beyond))))

/** A change that was being made out of turn has met another's, and has to start again. */
export class GaveWay extends Error {}

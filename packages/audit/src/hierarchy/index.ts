export { describePlace, type PlaceDescription } from './describe-place.ts';
export { type Place, SYSTEM_PLACES, USER_PLACES } from './places.ts';
